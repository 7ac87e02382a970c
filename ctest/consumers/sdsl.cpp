// Stores a suffix tree that sdsl builds on whichever library the loader finds.
// usage: sdsl_plain TEXT OUTPUT
#include <sdsl/suffix_trees.hpp>

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    sdsl::cst_sct3<> tree;
    sdsl::construct(tree, argv[1], 1);
    return !(tree.size() > 1 && sdsl::store_to_file(tree, argv[2]));
}
