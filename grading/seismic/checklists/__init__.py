"""The survey fields of DB11/T 1689: what a surveyor answers, and what the second level needs."""
