/*
 * Where Ipopt was built for MPI, it starts MPI as it loads, unless MPI says that it has started
 * already. Open MPI then listens on every interface, and fails without HOME or a writable /tmp.
 * On such a system the build links Ipopt's static library with the sequential MUMPS, which needs no
 * MPI, and with these answers in the place of MPI itself. They are hidden from other libraries.
 */
#include <stdbool.h>

enum {
    MPI_SUCCESS = 0
};

// NOLINTBEGIN(readability-identifier-naming, readability-non-const-parameter): MPI fixes these.

int MPI_Initialized(int *flag);
int MPI_Finalized(int *flag);
int MPI_Init(int *argc, char ***argv);
int MPI_Finalize(void);

int MPI_Initialized(int *flag)
{
    *flag = true;
    return MPI_SUCCESS;
}

int MPI_Finalized(int *flag)
{
    *flag = true;
    return MPI_SUCCESS;
}

int MPI_Init(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    return MPI_SUCCESS;
}

int MPI_Finalize(void)
{
    return MPI_SUCCESS;
}

// NOLINTEND(readability-identifier-naming, readability-non-const-parameter)
