FROM node:22-bookworm-slim AS build
# For better-sqlite3, where it has no ready-made binary to download.
RUN apt-get update && apt-get install -y --no-install-recommends python3 make g++
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
COPY scripts scripts
COPY src src
# Installing also builds.
RUN npm ci --no-audit --no-fund \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
 && rm -rf node_modules/better-sqlite3/deps node_modules/better-sqlite3/build/Release/obj*

FROM node:22-bookworm-slim AS base
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json config.yaml config.schema.json ./
COPY samples samples
COPY parsers parsers
COPY plugins plugins
RUN ln -s /app/dist/main.js /usr/local/bin/feedcrier && install -d -o 999 -g 999 /config
ENV FEEDCRIER_CONTAINER=1
WORKDIR /config
STOPSIGNAL SIGINT
HEALTHCHECK --interval=2m --timeout=30s CMD ["feedcrier", "health"]
ENTRYPOINT ["feedcrier"]

# For feeds that use `pandas`: docker build --target pandas
FROM base AS pandas
RUN apt-get update && apt-get install -y --no-install-recommends python3-pandas && rm -rf /var/lib/apt/lists/*
USER 999:999

FROM base AS default
USER 999:999
