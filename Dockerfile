FROM node:22-bookworm-slim AS build
WORKDIR /opt/warroom
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
# The sandbox, git over HTTPS and SSH, and the browser. For a project in another language, build on this image and add
# its toolchain.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends \
    bubblewrap socat ripgrep git git-lfs ca-certificates openssh-client gpg gpg-agent chromium fonts-liberation \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/warroom /opt/warroom
RUN ln -s /opt/warroom/bin/warroom.js /usr/local/bin/warroom \
  && install -d -o node -g node -m 700 /data

# bubblewrap needs no capabilities, only leave to make user namespaces.
USER node
ENV WARROOM_HOME=/data
WORKDIR /data
EXPOSE 7780
ENTRYPOINT ["warroom"]
CMD ["serve", "--host", "0.0.0.0"]
