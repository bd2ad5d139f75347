"""Our algorithms beside other libraries' versions of them."""
