import { findPage } from '../../docpath.js';

/** @param {{ children: import('react').ReactNode }} props */
export default async function Layout({ children }) {
  const page = await findPage();
  return (
    <html lang={page?.document.locale ?? 'en'}>
      <body>{children}</body>
    </html>
  );
}
