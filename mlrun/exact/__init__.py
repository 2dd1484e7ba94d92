"""Parts of exact methods: bounds from ng-paths, and models for HiGHS."""
