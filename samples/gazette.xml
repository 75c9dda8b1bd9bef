<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0">
  <channel>
    <title>The Harbour Gazette</title>
    <link>https://example.org/</link>
    <description>A sample feed. Add an item while the bot runs, and watch it appear.</description>
    <item>
      <title>Night ferry returns after the winter</title>
      <link>https://example.org/night-ferry</link>
    </item>
    <item>
      <title>Sponsored: ten ropes you must own</title>
      <link>https://example.org/ropes</link>
    </item>
    <item>
      <title>Lighthouse switches to solar power</title>
      <link>https://example.org/lighthouse</link>
    </item>
  </channel>
</rss>
