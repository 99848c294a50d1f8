(* Floats: five bodies that attract each other in a plane. *)
let count = 5 in
let x = Array.make count 0. in
let y = Array.make count 0. in
let vx = Array.make count 0. in
let vy = Array.make count 0. in
let mass = Array.make count 0.001 in
let step = 0.001 in
let rec place i =
  if i < count then begin
    let radius = float_of_int i in
    x.(i) <- radius;
    vy.(i) <- 1. /. sqrt radius;
    place (i + 1)
  end
in
let rec pull i j =
  if j < count then begin
    let dx = x.(i) -. x.(j) in
    let dy = y.(i) -. y.(j) in
    let squared = dx *. dx +. dy *. dy in
    let force = step /. (squared *. sqrt squared) in
    vx.(i) <- vx.(i) -. dx *. mass.(j) *. force;
    vy.(i) <- vy.(i) -. dy *. mass.(j) *. force;
    vx.(j) <- vx.(j) +. dx *. mass.(i) *. force;
    vy.(j) <- vy.(j) +. dy *. mass.(i) *. force;
    pull i (j + 1)
  end
in
let rec move i =
  if i < count then begin
    pull i (i + 1);
    x.(i) <- x.(i) +. step *. vx.(i);
    y.(i) <- y.(i) +. step *. vy.(i);
    move (i + 1)
  end
in
let rec advance steps = if steps > 0 then (move 0; advance (steps - 1)) in
mass.(0) <- 1.;
place 1;
advance 4_000_000;
print_int (truncate (1000. *. (x.(1) -. x.(0))));
print_newline ()
