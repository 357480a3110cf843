"""The summary and the report, which show the study and the audit together."""
