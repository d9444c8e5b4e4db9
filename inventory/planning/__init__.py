"""The yearly plan: which sites get the money, and what came of it."""
