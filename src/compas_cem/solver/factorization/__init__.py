"""LDL' factors of a sparse quasi-definite matrix, which need no pivoting.

qdldl is the fastest on small systems. On a large shell its time grows 100 times for 10 times the nodes, and SuperLU's
25 times even with a good ordering. CHOLMOD's supernodal code is under the GPL. Hence ``multifrontal``, which
eliminates in the order of ``dissection``. ``factors`` chooses between the two.
"""
