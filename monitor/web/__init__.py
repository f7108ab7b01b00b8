"""The HTTP routes. No other package imports `prometheus_client`."""
