# Asks docpath before the site. Load this file with Traefik's file provider. See docs/gate.md.

http:
  routers:
    site:
      rule: PathPrefix(`/`)
      middlewares: [docpath]
      service: site

  middlewares:
    docpath:
      forwardAuth:
        address: http://127.0.0.1:7878/v1/gate
        # Without this, a redirect to a path would send the visitor to docpath's own address.
        preserveLocationHeader: true
        trustForwardHeader: false
        # Of the visitor's headers only these reach docpath. An empty list would pass them all.
        authRequestHeaders: [X-Request-Id]
        authResponseHeaders: [Docpath-Id, Docpath-Collection, Docpath-Locale]

  services:
    site:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:3000
