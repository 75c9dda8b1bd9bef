services:
  feedcrier:
    build:
      context: .
      target: default # or pandas
    # `fail` restarts the bot, and `exit` stops it.
    restart: on-failure
    init: true
    # This folder holds config.yaml, and gets feedcrier.db and cache/. UID 999 must be able to write to it.
    volumes:
      - ${FEEDCRIER_FOLDER:-.}:/config
    env_file:
      - path: ${FEEDCRIER_FOLDER:-.}/secrets.env
        required: false
    environment:
      TZ: ${TZ:-UTC}
    # With http: {listen: "0.0.0.0:8080", token: "${PAGE_TOKEN}"} in config.yaml:
    # ports:
    #   - 127.0.0.1:8080:8080
    logging:
      options:
        max-size: 10m
        max-file: '3'
