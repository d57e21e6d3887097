"""Pictures and the report. They compute no physics."""
