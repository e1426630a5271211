"""The files behind a bill: the network, tariffs, meter data and monthly kWh. Start at `network.py`."""
