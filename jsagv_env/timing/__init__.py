from .changeovers import changeover_time as changeover_time
