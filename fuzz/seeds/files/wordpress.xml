<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/" xmlns:wp="http://wordpress.org/export/1.2/">
<channel>
  <link>https://example.org</link>
  <wp:wxr_version>1.2</wp:wxr_version>
  <wp:base_blog_url>https://example.org</wp:base_blog_url>
  <item>
    <title>Grüße &amp; Küsse</title>
    <link>https://example.org/2030/01/k%c3%b6ln/</link>
    <content:encoded><![CDATA[<p>Hello</p>]]></content:encoded>
    <wp:post_id>1</wp:post_id>
    <wp:post_date>2030-01-31 10:00:00</wp:post_date>
    <wp:post_name>k%c3%b6ln</wp:post_name>
    <wp:status>publish</wp:status>
    <wp:post_type>post</wp:post_type>
    <wp:postmeta><wp:meta_key>_wp_old_slug</wp:meta_key><wp:meta_value>cologne</wp:meta_value></wp:postmeta>
  </item>
  <item>
    <title>Team</title>
    <link>https://example.org/about/team/</link>
    <wp:post_id>3</wp:post_id>
    <wp:post_name>team</wp:post_name>
    <wp:post_parent>2</wp:post_parent>
    <wp:status>publish</wp:status>
    <wp:post_type>page</wp:post_type>
  </item>
  <item>
    <title>About</title>
    <link>https://example.org/about/</link>
    <wp:post_id>2</wp:post_id>
    <wp:post_name>about</wp:post_name>
    <wp:post_parent>0</wp:post_parent>
    <wp:status>publish</wp:status>
    <wp:post_type>page</wp:post_type>
  </item>
</channel>
</rss>
