"""The files behind a bill, other than meter data: the network, monthly kWh, and tariffs."""
