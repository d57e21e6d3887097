"""The figures of `ragen cell` and `ragen inspect`, which need no antenna."""
