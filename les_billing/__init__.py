"""Half-hourly bills and the metering arrangements of DCP 328. No I/O."""
