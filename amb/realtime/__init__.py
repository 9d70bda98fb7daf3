"""A series as time passes: updates under a policy, and replays of what was known at each date."""
