"""The rating core: frozen facts in, explained lines out. It knows no Django and no seller."""
