"""What an office hands in or files: statistics, the briefing, and a sheet for each site."""
