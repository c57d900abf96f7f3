"""What changes the study and the request: the steps of the sidebar, and the offers that stand beside a plan."""
