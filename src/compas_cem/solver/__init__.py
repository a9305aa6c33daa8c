"""The numerics. Private: they see arrays only."""
