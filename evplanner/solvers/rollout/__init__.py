"""Planning the phases of a roll-out together. docs/rollout.md explains the method."""
