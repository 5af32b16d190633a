# GitHub's own actions are named by their tag. Any other must be pinned to a commit.
rules:
  unpinned-uses:
    config:
      policies:
        actions/*: ref-pin
