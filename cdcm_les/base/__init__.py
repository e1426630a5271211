"""What every package shares: arrays, axes, years, money, problems, and what a result rests on."""
