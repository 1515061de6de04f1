<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <url>
    <loc>https://example.org/about</loc>
    <xhtml:link rel="alternate" hreflang="de" href="https://example.org/de/über"/>
  </url>
  <url><loc>https://example.org/posts/köln?a=1&amp;b=2</loc></url>
</urlset>
