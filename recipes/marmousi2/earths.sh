# earths MARMOUSI2.h5 XMIN,XMAX,ZMIN,ZMAX writes true.h5 and start.h5.
#
# Marmousi2 has neither anisotropy nor Q, so both are made to follow its velocity; a gas cloud lowers Qp alone.
# The start is the same earth with its four loss coefficients smoothed.
earths() {
  seisq earth "$1" --crop "$2" --qp 10000 --qs 10000 --epsilon 0 --delta 0 --epsilon-q 0 --delta-q 0 --where 'vs > 0' \
    --set 'epsilon=clip(0.25 * (vp - 1500) / 3000, 0, 0.15)' --set 'delta=epsilon / 2' \
    --set 'qp=14 * (vp / 1000)^1.7' --set 'qs=0.75 * qp' --set 'epsilon_q=-2 * epsilon' --set 'delta_q=-3 * epsilon' \
    --gaussian 1/qp+=0.035@5000,1000,450,160 --reference-frequency 5 --q-law sls -o true.h5
  seisq earth true.h5 --smooth 500,300 --smooth-fields ap0,as0,aph,apn -o start.h5
}
