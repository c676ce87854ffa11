"""An LP-guided search for unit commitment on HiGHS. Its bounds are those of the whole problem."""
