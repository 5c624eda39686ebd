# A Prometheus for one database. As it stands, it scrapes `cinnabar dev`.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # One job for each database. Its name must begin with "cinnabar".
  - job_name: cinnabar
    # With TLS, and a token that may read:
    # scheme: https
    # tls_config: {ca_file: /etc/prometheus/cinnabar-ca.pem}
    # authorization: {credentials_file: /etc/prometheus/cinnabar-token}
    static_configs:
      # The --http address of every node, of the collector and of each bridge, by data centre.
      - targets: ["127.0.0.1:7400"]
        labels: {site: core}
      - targets: ["127.0.0.1:7401"]
        labels: {site: edge}
