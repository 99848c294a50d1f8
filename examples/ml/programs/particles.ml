(* Allocation: each generation is a new array of new tuples. *)
let count = 1000 in
let width = 10_007 in
let bounce (position, speed) =
  let next = position + speed in
  if next < 0 || next >= width then (position, -speed) else (next, speed)
in
let rec seed world i =
  if i < count then begin
    world.(i) <- ((i * 7, i mod 13 - 6), (i * 3, i mod 7 - 3));
    seed world (i + 1)
  end
in
let rec move old young i =
  if i < count then begin
    let (across, down) = old.(i) in
    young.(i) <- (bounce across, bounce down);
    move old young (i + 1)
  end
in
let empty () = Array.make count ((0, 0), (0, 0)) in
let rec evolve world generations =
  if generations = 0 then
    world
  else
    let young = empty () in
    move world young 0;
    evolve young (generations - 1)
in
let rec digest world i sum =
  if i = count then
    sum
  else
    let ((x, _), (y, _)) = world.(i) in digest world (i + 1) (sum + x * y)
in
let first = empty () in
seed first 0;
print_int (digest (evolve first 10_000) 0 0);
print_newline ()
