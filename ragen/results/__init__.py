"""The check, the budget, the summary and its words. They draw nothing."""
