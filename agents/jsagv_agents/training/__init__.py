"""PPO training. All but ``settings`` needs the extra ``[train]``."""
