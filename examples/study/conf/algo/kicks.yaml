# An iterated local search whose descent is mlrun's own search.
name: kicks
_target_: methods.kicks
moved: 3       # customers that a kick moves
effort: 1      # iterations of mlrun's search after each kick
patience: 20   # kicks without a gain, after which a worse plan is accepted
