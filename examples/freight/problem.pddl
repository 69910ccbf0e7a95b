(define (problem market-day)
  (:domain freight)
  (:objects red blue - van
            tea salt - crate
            front back - bay
            port market - town)
  (:init (lane port market) (lane market port) (before front back)
         (at red port) (empty front red) (empty back red)
         (at blue market) (empty front blue) (empty back blue)
         (at tea port) (at salt market))
  (:goal (and (signed-for tea market) (signed-for salt port))))
