"""What needs every app: the dashboard, month end, search, users, backups and the demo."""
