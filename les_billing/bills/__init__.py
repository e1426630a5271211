"""Who on a private network is billed, on what data, and how much."""
