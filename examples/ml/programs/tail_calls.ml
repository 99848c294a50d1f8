(* 10^8 tail calls, between two closures that find each other in an array. *)
let players = Array.make 2 (fun _ score -> score) in
let player other points =
  fun turns score ->
    if turns = 0 then score else players.(other) (turns - 1) (score + points)
in
players.(0) <- player 1 1;
players.(1) <- player 0 2;
print_int (players.(0) 100_000_000 0);
print_newline ()
