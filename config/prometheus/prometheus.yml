global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts and the dashboard select on this job's name. List every instance, standbys too.
  - job_name: pick-dispatcher
    static_configs:
      - targets: ["dispatcher:8080"]
