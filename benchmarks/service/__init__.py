"""The yardstick for engines in service. docs/service.md says what it draws and how it judges."""
