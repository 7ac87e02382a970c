# pydivsufsort, with the two libraries that it bundles and with ours in their place.
. "$SOURCE/ctest/common.sh"
packages=$(python_packages pydivsufsort==0.0.23)
prose >text
cp -r "$packages"/pydivsufsort* .
export PYTHONPATH=$scratch:$packages
python3 "$SOURCE/ctest/consumers/use_pydivsufsort.py" >expected 2>versions
[ "$(grep -c '^2\.0\.[-0-9]*$' versions)" = 2 ]

for bundled in pydivsufsort/libdivsufsort.*; do cp --remove-destination "$BUILD/libdivsufsort.so.3" "$bundled"; done
for bundled in pydivsufsort/libdivsufsort64.*; do cp --remove-destination "$BUILD/libdivsufsort64.so.3" "$bundled"; done
python3 "$SOURCE/ctest/consumers/use_pydivsufsort.py" >found 2>versions
[ "$(grep -c divsufsort-rs versions)" = 2 ]
cmp expected found

# NumPy reads what the tool writes, and the reverse.
"$TOOL" sa text sa.npy
python3 -c '
import numpy, pydivsufsort
sa = pydivsufsort.divsufsort(open("text", "rb").read(), force64=True)
assert numpy.array_equal(numpy.load("sa.npy"), sa)
numpy.save("saved.npy", sa)'
"$TOOL" check text saved.npy
