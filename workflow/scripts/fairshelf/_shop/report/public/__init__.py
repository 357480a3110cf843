"""The pledge report, which a shop publishes. See docs/pledge-report.md, "What the page shows"."""
