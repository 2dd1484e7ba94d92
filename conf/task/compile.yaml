# Fill the cache of compiled code, for an image or a cluster. problem= and algo= narrow it.
name: compile
