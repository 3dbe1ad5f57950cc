apiVersion: 1

providers:
  - name: pick-dispatcher
    type: file
    options:
      path: /etc/grafana/dashboards
