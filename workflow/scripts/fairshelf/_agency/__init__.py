"""Published series: their layouts and members, the web service and its snapshots."""
