"""What can go wrong with a skill model."""


class SkillError(ValueError):
    """A history that cannot be fitted, or a stored model that cannot be read. The message says why."""
