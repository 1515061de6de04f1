/** @typedef {{ title: string, body?: string, related?: string[] }} Fields */

/** @param {{ page: import('@docpath/client/next').DocumentPage }} props */
export async function Article({ page }) {
  const { title, body, related } = /** @type {Fields} */ (page.document.data);
  const links = await page.links((related ?? []).map((id) => ({ collection: 'pages', id })));
  return (
    <main>
      {/* React moves these into the head. */}
      <title>{title}</title>
      <link rel="canonical" href={page.canonical} />
      {page.hreflang.map(({ hreflang, href }) => (
        <link key={hreflang} rel="alternate" hrefLang={hreflang} href={href} />
      ))}

      <Menu label="Breadcrumbs" links={page.breadcrumbs} />
      <h1>{title}</h1>
      <p>{body}</p>
      <Menu label="Related" links={links.filter((link) => link !== null)} />
      <Menu label="Languages" links={page.languages.map(({ locale, href }) => ({ href, title: locale }))} />
    </main>
  );
}

/** @param {{ label: string, links: import('@docpath/client/next').Link[] }} props */
function Menu({ label, links }) {
  return (
    <nav aria-label={label}>
      <ul>
        {links.map(({ href, title }) => (
          <li key={href}>
            <a href={href}>{title}</a>
          </li>
        ))}
      </ul>
    </nav>
  );
}
