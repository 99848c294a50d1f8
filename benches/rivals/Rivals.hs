{-# LANGUAGE BangPatterns, FlexibleContexts #-}
-- The state loop and nqueens with mtl. Prints the result, then the seconds that it took.
import Control.Exception (evaluate)
import Control.Monad
import Control.Monad.State.Strict
import Data.Bits (rotateL, xor)
import Data.Word (Word64)
import GHC.Clock (getMonotonicTime)
import System.Environment (getArgs)

data Loop = Loop !Word64 !Word64

stateLoop :: MonadState Loop m => m Word64
stateLoop = do
  Loop left hash <- get
  if left == 0
    then pure hash
    else (put $! Loop (left - 1) (((hash `xor` left) * 0x9E3779B97F4A7C15) `rotateL` 5)) >> stateLoop

isSafe :: Int -> Int -> [Int] -> Bool
isSafe !_ !_ [] = True
isSafe row distance (other : rest) =
  row /= other && row /= other + distance && row /= other - distance && isSafe row (distance + 1) rest

queens :: Int -> [[Int]]
queens n = foldM place [] [1 .. n]
  where
    place placed _ = do
      row <- [1 .. n]
      guard (isSafe row 1 placed)
      pure (row : placed)

main :: IO ()
main = do
  [name, size] <- getArgs
  start <- getMonotonicTime
  result <- evaluate $ case name of
    "loop" -> evalState stateLoop (Loop (read size) 0)
    _ -> fromIntegral (length (queens (read size)))
  end <- getMonotonicTime
  putStrLn (show result ++ " " ++ show (end - start))
