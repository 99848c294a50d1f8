(* Arrays: sorts pseudo-random numbers in place. *)
let size = 500_000 in
let items = Array.make size 0 in
let rec fill i seed =
  if i < size then begin
    items.(i) <- seed;
    fill (i + 1) (seed * 48271 mod 2147483647)
  end
in
let swap i j =
  let held = items.(i) in
  items.(i) <- items.(j);
  items.(j) <- held
in
let rec partition pivot border i high =
  if i = high then
    (swap border high; border)
  else if items.(i) < pivot then begin
    swap border i;
    partition pivot (border + 1) (i + 1) high
  end else
    partition pivot border (i + 1) high
in
let rec sort low high =
  if low < high then begin
    let middle = partition items.(high) low low high in
    sort low (middle - 1);
    sort (middle + 1) high
  end
in
let rec digest i sum =
  if i = size then
    sum
  else
    digest (i + 1) ((sum * 31 + items.(i)) mod 1_000_000_007)
in
let rec repeat turns sum =
  if turns = 0 then
    sum
  else begin
    fill 0 turns;
    sort 0 (size - 1);
    repeat (turns - 1) (digest 0 sum)
  end
in
print_int (repeat 8 0);
print_newline ()
