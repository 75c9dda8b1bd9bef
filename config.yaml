# yaml-language-server: $schema=./config.schema.json
#
# Save this file and a running bot takes the change within two seconds.
# `feedcrier check` finds mistakes, and `feedcrier preview` shows what would be posted.

nick: MyFeedBot

# With no host, the terminal is the network. To go on IRC, uncomment these lines,
# and put your own channel and feeds in place of the samples below.
#host: irc.libera.chat
#admin: account:YourAccount      # or a mask, as yournick!*@your/cloak
#alerts_channel: "#mybot-alerts"
# If the nick is registered, put IRC_PASSWORD=... in a file secrets.env beside this one.

# For a status page and webhooks:
#http:
#  listen: 127.0.0.1:8080

# Any feed setting may stand here, for all feeds.
defaults:
  burst: 5 # post at most five entries at once; a line such as "and 75 more" replaces the rest
  max_wait: 1h # posts wait for 15 minutes of quiet in a channel, but no longer than this
  order: oldest # new entries are posted in the order in which they were published
  #shorten: false # without this line, links are sent to the shortener da.gd

feeds:
  # A channel needs quotes, because a bare # starts a comment.
  "#news":
    # A real feed is a name and a URL. Uncomment these two lines, and delete the samples.
    #Node.js:
    #  url: https://github.com/nodejs/node/releases.atom

    # RSS, Atom and JSON Feed need no other setting.
    Gazette:
      url: ./samples/gazette.xml
      period: 10s # a number is hours; unset, it is one hour
      shorten: false
      blacklist:
        title: (?i)^sponsored

    # A web page without a feed, read with CSS selectors.
    Events:
      url: ./samples/events.html
      period: 10s
      shorten: false
      css:
        select: article
        title: h2
        link: h2 a@href

  "#ops":
    # Any JSON, read with JMESPath.
    Releases:
      url: ./samples/releases.json
      period: 10s
      shorten: false
      jmespath: "releases[?stable].{title: join(': ', [version, headline]), link: notes}"
      style:
        name: { fg: green, bold: true }
