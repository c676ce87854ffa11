"""Why a case has no schedule: by arithmetic where that is enough, else by an elastic model."""
