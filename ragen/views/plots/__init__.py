"""Pictures. Each plot takes and returns matplotlib axes."""
