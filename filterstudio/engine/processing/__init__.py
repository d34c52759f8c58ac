"""Running a filter over signals and images."""
