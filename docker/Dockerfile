# Build from the repository's root: docker build -f docker/Dockerfile -t postern .

# Debian rather than Alpine: the native modules are built for glibc.
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /source
COPY . .
RUN node scripts/setup.js
# The gateway with its production dependencies, as the lockfile has them, and nothing else.
RUN npx --yes "$(node -p 'require("./package.json").packageManager')" \
      --filter ./apps/gateway --prod --config.inject-workspace-packages=true deploy /app

FROM ${NODE_IMAGE}
ENV NODE_ENV=production \
    POSTERN_HOST=0.0.0.0 \
    POSTERN_PORT=8000 \
    POSTERN_DATA_DIR=/data \
    POSTERN_LOG_FORMAT=json
# The code belongs to root, so the gateway cannot change it.
COPY --from=build /app /app
COPY docker/healthcheck.mjs /app/healthcheck.mjs
# A new named volume takes its owner from this folder.
RUN install -d -o 1000 -g 1000 /data
# The base image's "node" user, by number so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
EXPOSE 8000 5556 5557 5558
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["node", "/app/healthcheck.mjs"]
ENTRYPOINT ["node", "/app/bin/postern.js"]
CMD ["serve"]
