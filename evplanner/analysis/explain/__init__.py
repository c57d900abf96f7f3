"""Why a study has no plan, and which changes of its settings would give one."""
